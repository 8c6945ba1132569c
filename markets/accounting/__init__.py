"""What a solve's flows add up to: the ledger, the fleet's chain of costs, the audit and shortfalls."""
