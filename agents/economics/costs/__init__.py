"""The one cost model, and the margins that it gives at expected prices."""
