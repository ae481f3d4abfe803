"""Files and frames -> Dataset.

formats (a Table for each file or sheet) -> guessing (Roles) -> extraction (Records) -> numbering (periods)
-> assembly (Panel) -> finishing (Dataset).
"""
