from sim.ensemble.running import Watcher


class Listener(Watcher):
    def __init__(self):
        self.notices = []

    def notice(self, text):
        self.notices.append(text)
