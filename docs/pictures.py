"""Take the manual's pictures and the README's animation from the real dashboard: `python -m docs.pictures`."""

import io
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image
from playwright.sync_api import expect, sync_playwright

from planning.studies import NAMES
from tests.browser.driver import Server, answer, drag, idle, launch

FOLDER, WIDTH = Path(__file__).parent / "pictures", 1024
ASPIRATIONS = (0.5, 0.67, 0.67, 0.5, 0.5)  # places on the track


def settled(page: Any) -> None:
    expect(answer(page)).to_be_visible(timeout=180_000)
    expect(page.get_by_role("button", name="Stop")).to_have_count(0, timeout=180_000)
    expect(page.locator(".main-svg").first).to_be_visible()
    idle(page)
    page.wait_for_timeout(700)


def shot(page: Any) -> Image.Image:
    image = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    smaller = image.resize((WIDTH, image.height * WIDTH // image.width), Image.Resampling.LANCZOS)
    return smaller.quantize(256, Image.Quantize.MEDIANCUT, kmeans=1, dither=Image.Dither.NONE)


def slider_frames(page: Any) -> list[Image.Image]:
    frames = [shot(page)]
    for share in ASPIRATIONS:
        drag(page, "maintenance_cost_aspiration", share)
        page.wait_for_timeout(500)
        settled(page)
        frames.append(shot(page))
    return frames


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        server, browser = Server(folder), launch(playwright)
        try:
            page = browser.new_page(viewport={"width": 1366, "height": 768}, reduced_motion="reduce")
            for name in NAMES:
                page.goto(f"{server.url}/{name.capitalize()}")
                settled(page)
                shot(page).save(FOLDER / f"{name}.png", optimize=True)
                if name == "maintenance":
                    first, *rest = slider_frames(page)
                    first.save(FOLDER / "slider.gif", save_all=True, append_images=rest, duration=1100, loop=0)
        finally:
            server.stop()


if __name__ == "__main__":
    main()
