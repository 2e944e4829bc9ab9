# Statuses and facts, passed on by whoever hears them. Internal.

Envelope envelope
uint32[] digest  # of all the facts that the sender knows, by bucket
uint32 neighbours  # checksum of the sender and of those whose beacons it hears
Status[] statuses
Fact[] facts
