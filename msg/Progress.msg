# How far one UAV has got with the allocation. Internal.

string uav
uint32 version
uint32 checksum      # of the whole record
uint16 page          # a long record is cut into pages, whose arrays join end to end
uint16 pages
uint32 basis         # digest of the profiles and notes to which it has nothing to add
uint32 result        # digest of the schedule that it makes of them
uint32 rounds        # of the search, that it has finished since
float32 gain         # of its search in the last of them
float32 earlier_gain
