rules:
  - violation: monthly-spend
    max-total: 50000
    per: month
    per-account: true
  - violation: merchant-not-allowed
    allow-only: merchant
  - violation: category-blocked
    block: mcc
