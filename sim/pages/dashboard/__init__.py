"""The dashboard: Mesa's controls and the report's figures in a Solara page. It needs the extra `viz`."""
