from planning.dashboard.study_page import show

show("cogeneration")
