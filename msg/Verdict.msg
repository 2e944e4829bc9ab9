# What one UAV made of a mission that it was given. Internal.

string uav
bool accepted
string text  # why not, or what the operator must know
