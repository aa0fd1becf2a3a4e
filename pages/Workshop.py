from planning.dashboard.workshop_page import show

show()
