from windguard.service.advisor import Advisor


class Outlook(Advisor):
    pass
