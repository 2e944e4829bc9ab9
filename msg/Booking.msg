# A task with its team and their common start. Internal.

string task
string[] team
float32 start_s     # mission time; minus infinity if the work has begun
bool is_backwards   # its route is flown from the far end
string[] stopping   # the members that stop on their pads for a battery first
