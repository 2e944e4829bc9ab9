# What one UAV is, and how far it has got with the allocation. Internal.

string uav
uint32 version
uint32 checksum      # of the whole record
uint16 page          # a long record is cut into pages, whose arrays join end to end
uint16 pages
bool closed          # its flight has begun
bool ends_anywhere
uint8 lacks          # as in Status
uint32 basis         # digest of the profiles and bids to which it has nothing to add
float64[3] position
float64[3] end
float64 speed_m_s
float64 endurance_s
float64[] scores     # the auction's, then its best in each round of refinement
string[] equipment   # and each limit that is not the default: a tab, its name and its value
