# What a UAV says about the allocation: its own records, and those that it passes on. Internal.

Envelope envelope
uint32[] digest  # of all the records that the sender holds, by bucket
Profile[] profiles
Note[] notes
Offer[] offers
Progress[] progress
Improvement[] improvements
Direct[] direct
Echo echo
