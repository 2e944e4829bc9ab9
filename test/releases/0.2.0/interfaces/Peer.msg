# What one UAV knows of another, or of itself.

string uav
string phase                  # as in UavState
string task
geometry_msgs/Point position  # fleet frame
float32 battery_fraction      # NaN if unknown
float32 heard_ago_s
bool presumed_lost
