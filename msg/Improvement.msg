# New bookings for one share of the plan, by number. Internal.

string uav
uint32 version       # the round
uint32 checksum      # of the whole record
uint16 page          # a long record is cut into pages, whose arrays join end to end
uint16 pages
uint64 epoch         # as in an offer
float32 gain
uint32 share
float32[] starts_s   # which give only the order
uint16[] ways        # the tasks, and then those that are flown backwards
uint16[] team_sizes
uint16[] members     # team after team: twice the UAV's number, and one more if it stops first
