"""Behind the page's replay: the records that it may open, and what is made of one."""
