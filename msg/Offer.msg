# A schedule for the whole swarm. The best by (version, epoch, score, uav) is flown. Internal.

string uav           # the author; empty for what all worked out alike
uint32 version       # 0 on the ground, and one more for each replan
uint32 checksum      # of the whole record
uint16 page          # a long record is cut into pages, whose arrays join end to end
uint16 pages
uint64 epoch         # grows when the auction is reopened
float64 score
string[] uavs
string[] tasks       # in the order that every path follows
float64[] starts_s
bool[] is_backwards  # for each task, whether its route is flown from the far end
uint16[] team_sizes
uint16[] members     # places in `uavs`, team after team
bool[] stops_first   # for each member, whether it stops for a battery on its way
