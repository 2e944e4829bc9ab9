# What one UAV is doing. Published ten times a second on its `state` topic.

std_msgs/Header header
string uav
# preparing, bidding, ready, taking_off, en_route, waiting, working, holding, returning, landing,
# landed, released, or swapping: on its pad for a full battery
string phase
float64 mission_time_s        # NaN until the mission starts
geometry_msgs/Point position  # the vehicle's estimate, in the fleet frame; NaN if it has none
string task                   # the task at hand, if any
string[] path                 # its remaining tasks, in order
float32 battery_fraction      # NaN if unknown
string problem                # what keeps it from starting, or why it was released
bool finished                 # it will not fly again without the operator
