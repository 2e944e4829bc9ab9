# Something that one UAV did or concluded.

# The kinds on the `task` topic. The `events` topic has these and others.
string TASK_STARTED="task_started"
string TASK_FINISHED="task_finished"
string TASK_INTERRUPTED="task_interrupted"

float64 time_s   # mission time; 0 before the start
string uav
string kind
string task
string[] team
string text      # the reason or the detail
float64 start_s  # of a finished task, in mission time
float64 end_s
