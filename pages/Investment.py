from planning.dashboard.study.page import show

show("investment")
