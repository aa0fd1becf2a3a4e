"""What a ready workshop's leader prints."""

from planning.dashboard.components.downloads import download
from planning.studies.base.workshop import Workshop
from planning.workspace.documents import as_html
from planning.workspace.workshop.ready import case_of, guide, role_cards


def offer(workshop: Workshop) -> None:
    title = workshop.title
    case = case_of(workshop)
    download("Leader's guide", lambda: as_html(title, guide(workshop, case)), "guide.html", key=f"guide {title}")
    download("Role cards", lambda: as_html(title, role_cards(workshop, case)), "role-cards.html", key=f"cards {title}")
