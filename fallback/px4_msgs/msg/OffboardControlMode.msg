# The wire layout of PX4 1.16's OffboardControlMode.

uint64 timestamp
bool position
bool velocity
bool acceleration
bool attitude
bool body_rate
bool thrust_and_torque
bool direct_actuator
