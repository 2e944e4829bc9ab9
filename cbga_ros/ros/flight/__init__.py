"""What `cbga fly` runs beside the UAVs: its recording, a scripted operator and a bag."""
