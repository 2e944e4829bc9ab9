# What one UAV is. Internal.

string uav
uint32 version
uint32 checksum      # of the whole record
uint16 page          # a long record is cut into pages, whose arrays join end to end
uint16 pages
bool closed          # its flight has begun
bool ends_anywhere
uint8 lacks          # as in Status
uint16 take_off_turns
uint16 landing_turns
uint16 crowd
string algorithm     # the name of the one that it runs
float64[3] position
float64[3] end
float64 speed_m_s
float64 top_speed_m_s
float64 climb_m_s
float64 descent_m_s
float64 acceleration_m_s2
float64 endurance_s
float64 battery_s
float64 turnaround_s
float64 capacity_kg
string[] equipment
