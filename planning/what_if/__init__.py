"""What if: a plan kept under other figures, the robust plan over several futures, and why a plan is as it is."""
