"""Behind the page's editor: mission files, their checks, plans and simulations."""
