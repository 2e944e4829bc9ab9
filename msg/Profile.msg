# What one UAV is. Internal.

string uav
uint32 version
uint32 checksum      # of the whole record
uint16 page          # a long record is cut into pages, whose arrays join end to end
uint16 pages
bool closed          # its flight has begun
bool ends_anywhere
uint8 lacks          # as in Status
float64[3] position
float64[3] end
float64 speed_m_s
float64 endurance_s
string[] equipment   # and each limit that is not the default: a tab, its name and its value
