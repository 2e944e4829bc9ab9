"""`cbga doctor`: listens to a set-up, and says what is wrong with it. It commands nothing."""
