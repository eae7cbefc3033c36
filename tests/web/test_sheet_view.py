"""The upload form shows how a sheet is read, and takes corrections."""

from playwright.sync_api import expect

from tests.sources.support import workbook

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def test_an_analyst_sees_the_parts_of_a_sheet_and_corrects_them(bank, visit):
    rows = [
        ["Output of workshops"],
        ["", "", "<b>Kilns</b>", "", "Looms"],
        ["Year", "Month", "K1", "", "L1"],
        *([2023, month, 100.5 + month, 0.01 * month, 50.5 + month] for month in range(1, 13)),
    ]
    analyst = visit(bank.api(), "?page=releases")
    analyst.sign_in(bank.key("analyst"))
    page = analyst.page
    content = workbook(Notes=[["Read me"]], Data=rows)
    page.get_by_label("Files").set_input_files(
        {"name": "output.xlsx", "mimeType": XLSX, "buffer": content}
    )
    sheet = page.get_by_role("table", name="Top of the sheet")
    names = page.get_by_role("table", name="Names and their cells").get_by_role("rowheader")

    page.get_by_role("button", name="Use sheet=Data").click()
    expect(names).to_have_text(["K1", "L1"])
    expect(sheet.locator('[data-part="name"]')).to_have_text(["K1", "", "L1"])
    expect(sheet.locator('[data-part="period"]').first).to_have_text("2023")
    expect(sheet.locator('[data-part="left out"]').first).to_have_text("0.01")

    page.get_by_label("A click marks").select_option("Names")
    sheet.get_by_role("button", name="Row 2", exact=True).click()
    corrected = ["K1 | <b>Kilns</b>", "L1 | Looms"]
    expect(names).to_have_text(corrected)

    analyst.button("Preview").click()
    changes = page.get_by_role("table", name="Changes in output.xlsx")
    expect(changes.get_by_role("rowheader")).to_have_text(corrected)
