# The wire layout of PX4 1.16's VehicleCommandAck.
uint32 MESSAGE_VERSION = 0

uint64 timestamp
uint32 command
uint8 result
uint8 result_param1
int32 result_param2
uint8 target_system
uint16 target_component
bool from_external
