# What one UAV's algorithm shares with the swarm. The auction's is its column of bids. Internal.

string uav
uint32 version
uint32 checksum  # of the whole record
uint16 page      # a long record is cut into pages, whose arrays join end to end
uint16 pages
uint32 fleet     # digest of the profiles that the algorithm was given
uint32 round     # one more than that of the latest message which it had read
uint8 ending     # 0 while the bidding may go on, 1 at its deadline, 2 if the algorithm failed
uint8[] data
