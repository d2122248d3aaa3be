time-zone: America/Sao_Paulo
fields: [channel, risk-score]
rules:
  - violation: monthly-spend
    max-total: 500000
    per: month
  - violation: night-cash
    deny: true
    when: { channel: [atm], hour: [{ from: 0, to: 4 }], amount: [{ from: 10000 }] }
  - violation: betting
    deny: true
    when: { merchant: [{ starts-with: betz }, { contains: casino }] }
