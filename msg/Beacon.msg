# For neighbours only: enough to keep apart and to work together. Internal.

Envelope envelope
Status status
float64 mission_time_s   # negative until the mission starts
float64 work_start_s
float32[3] velocity_m_s
float32[3] goal
uint32 precedence        # the lower has the right to its goal
uint32 job               # fingerprint of the task and team at hand
bool armed
float32 progress_s  # along its team's trajectory; negative outside a formation
float32 readiness   # the share of that trajectory's speed that it could keep
float32 heading_rad  # clockwise from north, for displays; NaN if unknown
bool gives_way       # false if it cannot, so that the others keep clear by themselves
