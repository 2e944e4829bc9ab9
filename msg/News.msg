# Statuses and facts, passed on by whoever hears them. Internal.

Envelope envelope
uint32[] digest  # of all the facts that the sender knows, by bucket
Status[] statuses
Fact[] facts
