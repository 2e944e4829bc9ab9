# One loading of one mission. The greatest by (serial, token) is the one to fly. Internal.

uint32 serial      # 0 before any has been loaded
uint32 token       # drawn for each loading; 0 for the mission in a UAV's own file
uint64 digest      # of the packed mission
uint32 size_bytes  # of the same
