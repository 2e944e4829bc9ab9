# One UAV's latest word about itself, relayed across the swarm. Internal.

uint8 PREPARING=0
uint8 BIDDING=1
uint8 READY=2
uint8 TAKING_OFF=3
uint8 EN_ROUTE=4
uint8 WAITING=5
uint8 WORKING=6
uint8 HOLDING=7
uint8 RETURNING=8
uint8 LANDING=9
uint8 LANDED=10
uint8 RELEASED=11
uint8 SWAPPING=12

uint32 counter
uint32 token              # an order to fly names this, so an old order never arms an aircraft
float32 age_s             # each relay adds the time that it held the status
float32[3] position
float32 free_at_s         # mission time when the work that it has begun, or its stop, will end
float32 deadline_s        # mission time when it must be at its end
float32 land_by_s         # mission time when this battery is spent; infinite on the ground
float32 battery_s         # what it expects of the next one, if the mission states a battery
float32 speed_m_s         # what it achieves
float32 battery_fraction  # negative: unknown
uint8 phase
bool available            # takes tasks
bool is_fresh             # it has finished no task on this battery
uint8 lacks               # bits: 1 its payload, 2 PX4's camera, 4 PX4's gripper
string uav
string task
float32[] wind_m_s        # where the air goes, east and north, as it has measured; or empty
