import re

import pytest

try:
    from selenium import webdriver
    from selenium.webdriver import ActionChains, Keys
    from selenium.webdriver.chrome.service import Service
    from selenium.webdriver.common.by import By
    from selenium.webdriver.support.ui import Select, WebDriverWait
except ImportError:
    pytestmark = pytest.mark.skip("the inspector's page needs selenium")
else:
    pytestmark = pytest.mark.needs("/usr/bin/chromedriver")

MESSAGE = "We need 12 blankets, please."
MARKUP = "<img src=x onerror=\"document.title='owned'\"><b>bold</b>"


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    for flag in ["--headless=new", "--no-sandbox", "--disable-gpu", "--window-size=1300,1300"]:
        options.add_argument(flag)
    options.add_argument("--disable-dev-shm-usage")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    with webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options) as driver:
        yield driver


def bits_of(frame):
    return "".join(f"{byte:08b}" for byte in frame)


class Page:
    def __init__(self, driver):
        self.driver = driver

    def __getitem__(self, name):
        return self.driver.find_element(By.ID, name)

    def wait_for(self, name, words):
        WebDriverWait(self.driver, 120, 0.05).until(lambda _: words in self[name].text)

    def type(self, name, text):
        self[name].clear()
        self[name].send_keys(text)

    def lexemes(self):
        return self.driver.find_elements(By.CSS_SELECTOR, ".lexeme")

    def drop(self, text):
        self.driver.execute_script(
            """const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([arguments[1]], "lines.txt"));
            arguments[0].dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));""",
            self["drop"],
            text,
        )


@pytest.fixture
def page(browser, inspector_port):
    browser.get(f"http://127.0.0.1:{inspector_port}/")
    opened = Page(browser)
    opened.wait_for("verdict", "identical")
    return opened


def test_each_model_shows_the_bits_of_nlc_encode(page, command):
    page.type("text", MESSAGE)
    page.wait_for("decoded", MESSAGE)
    for model in ["world", "english", "web15", "nybble", "varbyte", "wordcode"]:
        Select(page["model"]).select_by_value(model)
        frame = command("encode", "--model", model, stdin=MESSAGE.encode()).stdout
        page.wait_for("frame", frame.hex(" "))
        assert page["stream"].text.replace(" ", "") == bits_of(frame)
        page.wait_for("comparison", f"{model} {len(frame)} ")
    page.type("rate", "8")
    page.wait_for("comparison", f"plain text 28 1.00 {len(MESSAGE)}.00 s")


@pytest.mark.parametrize(
    "text, tag",
    [("Всем привет", "0001"), ("明天早上我们在车站见。", "0001"), ("73", "0001"), ("x", "00000000")],
)
def test_the_stream_is_the_frame_that_world_sends_and_can_be_pasted(page, command, text, tag):
    frame = command("encode", "--model", "world", stdin=text.encode()).stdout
    page.type("text", text)
    page.wait_for("frame", frame.hex(" "))
    stream = page["stream"].text
    assert stream.split()[0] == tag and stream.replace(" ", "") == bits_of(frame)
    assert f"frame\n{len(frame)} bytes" in page["totals"].text
    page.type("pasted", stream)
    page.wait_for("pasted-text", text)


def test_hovering_and_the_arrow_keys_show_a_lexeme(page):
    page.type("text", MESSAGE)
    page.wait_for("decoded", MESSAGE)
    ActionChains(page.driver).move_to_element(page.lexemes()[3]).perform()
    page.wait_for("detail", "( need)")
    assert "probability" in page["detail"].text and "likeliest here" in page["detail"].text
    page.lexemes()[3].send_keys(Keys.ARROW_LEFT)
    page.wait_for("detail", "(We)")
    Select(page["model"]).select_by_value("web15")
    page.wait_for("detail", "ratio rank")
    page.wait_for("zipf", "indexing scheme")


def test_pasted_hex_and_bits_decode(page, command):
    frame = command("encode", "--model", "web15", stdin=MESSAGE.encode()).stdout
    for form, pasted in [
        ("hex", frame.hex(" ").upper()),
        ("bits", f"{int(frame.hex(), 16):0{8 * len(frame)}b}"),
    ]:
        page.type("pasted", pasted)
        page.wait_for("pasted-text", MESSAGE)
        assert page["pasted-note"].text == f"Read as {form}, decoded with web15."
    page.type("pasted", "83 ff")
    page.wait_for("pasted-error", "tag 131")


def test_a_dropped_file_gets_its_sentence_test(page, command, root):
    sample = root / "examples/sample.txt"
    report = command("bench", "--model", "world", sample).stdout.decode()
    mean = re.search(r"sentence test +(\S+)", report)[1]
    page.drop("\ufeff" + sample.read_text().replace("\n", "\r\n\r\n"))
    page.wait_for("test", "lines.txt: 8 lines")
    assert float(page["test"].text.split("\n")[1]) == pytest.approx(float(mean), abs=0.006)
    page.drop("x\n" * 600_000)
    page.wait_for("test-error", "1 MiB")


def test_markup_shows_as_text(page):
    page.type("text", MARKUP)
    page.wait_for("decoded", MARKUP)
    page.drop(MARKUP)
    page.wait_for("test", MARKUP)
    assert page.driver.find_elements(By.CSS_SELECTOR, "main img") == []
    assert page.driver.title == "NLC inspector"


def test_a_context_shortens_the_frame_and_the_decoder_needs_it(page, command, tmp_path):
    context = MESSAGE.replace("12", "10") + "\nÇa va."
    (tmp_path / "context").write_text(context)
    options = "--model", "world", "--context", tmp_path / "context"
    frame = command("encode", *options, stdin=MESSAGE.encode()).stdout
    page.type("text", MESSAGE)
    page.type("pasted", frame.hex())
    page.wait_for("pasted-error", "needs a context")
    page["context-box"].click()
    page.type("context", context)
    page.wait_for("frame", frame.hex(" "))
    page.wait_for("pasted-text", MESSAGE)
    assert "needs the context" in page["lexeme-note"].text and page["verdict"].text == "identical"
