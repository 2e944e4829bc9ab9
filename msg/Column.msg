# One UAV's bids: its column of the matrix X, without the zeros. Internal.

string uav
uint32 version
uint32 checksum    # of the whole record
uint16 page        # a long record is cut into pages, whose arrays join end to end
uint16 pages
string[] tasks
float64[] values
float64[] ready_s  # when it could start each task; negative if it would fly it backwards
