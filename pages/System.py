from planning.dashboard.system.page import show

show()
