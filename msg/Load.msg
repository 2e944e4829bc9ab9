# Passes a mission from the operator to the UAVs, and from one UAV to the next. Internal.

string sender       # empty for the operator
Edition running     # what the sender flies, or what the operator offers
Edition subject     # what the rest is about
string[] airborne   # the UAVs that the sender knows to be in the air
Verdict[] verdicts
string source       # who is to send what is wanted
uint32[] wanted     # runs of pieces that the sender lacks: a first one, and a count
uint32 piece_number
uint8[] piece
