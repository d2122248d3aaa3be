# Allows two transactions of one merchant and amount within 2 minutes, where the default is one.
rules:
  - violation: doubled-transaction
    max-count: 2
