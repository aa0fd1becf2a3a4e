from planning.dashboard.compare_page import show

show()
