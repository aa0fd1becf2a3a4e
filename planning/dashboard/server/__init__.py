"""The dashboard's server: starting it, who may reach it, and its work behind the pages."""
