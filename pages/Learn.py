from planning.dashboard.learn_page import show

show()
