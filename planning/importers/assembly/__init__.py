"""Files and the answers given, into a system or a case. It is a pure function, and knows no study."""
