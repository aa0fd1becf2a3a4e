"""Files as people save them: text and spreadsheets, laid out in many ways, and whole cases in each of their forms."""
