# Something that has happened, and so stays true. Internal.

uint8 DONE=0          # subject: the task; detail: the job, its start and its end
uint8 CANCELLED=1     # subject: the task; detail: why
uint8 ADDED=2         # subject: the task; detail: its definition
uint8 ORDER=3         # subject: the UAV, or empty for all; detail: the order, `#id`, then tokens
uint8 ACKNOWLEDGED=4  # detail: the receipts of the operator's requests
uint8 INCIDENT=5      # subject: the UAV; detail: a takeover or a breach, as a sentence
uint8 FOUND=6         # as ADDED, but one task with any like it at the same place
uint8 FAILED=7        # subject: the task; detail: the job, and why the author's action failed
uint8 SUCCEEDED=8     # subject: the task; detail: the job, the time and the author's result
uint8 FLOWN=9         # subject: a part; detail: the job, and the metres of its line that are flown
uint8 CUT=10          # subject: the first part of a task, whose id says how the task is cut
uint8 HOME=11         # subject: the UAV; detail: east, north and up of where its PX4 has armed
uint8 NAMED_FIND=12   # as ADDED, but from a payload
uint8 KEEP_OUT=13     # subject: its id; detail: its definition, or nothing once it is lifted
uint8 LOAD=14         # subject: a delivery; detail: what the author has done with its load
uint8 ERRAND=15       # subject: the errand; detail: who is to hear some news, and from where
uint8 MISSED=16       # subject: a UAV; detail: the counter of its last status, and how it was missed

uint8 kind
uint32 serial         # logical clock
string author
string subject
string detail
