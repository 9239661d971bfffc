//! A tenant's accent colour, in shades that stay legible in both themes.

use postern_core::platform::tenant::branding::Accent;

/// The backgrounds in `style/tokens.css` on which an accent has the least contrast.
const LIGHT_CANVAS: Accent = Accent::rgb(0xf3, 0xf5, 0xf6);
const DARK_SURFACE: Accent = Accent::rgb(0x17, 0x1e, 0x25);
const USUAL: Accent = Accent::rgb(0x0d, 0x6b, 0x63);

/// For mail, which is always light.
pub(crate) fn on_light(accent: Option<Accent>) -> Accent {
    accent.unwrap_or(USUAL).legible_on(LIGHT_CANVAS)
}

pub fn style_sheet(accent: Option<Accent>) -> String {
    let Some(accent) = accent else { return String::new() };
    let tokens = |shade: Accent, text: Accent, away_from_text: Accent| {
        let strong = shade.towards(away_from_text, 0.2);
        format!(
            ":root{{--color-accent:{shade};--color-link:{shade};--color-accent-strong:{strong};--color-on-accent:{text}}}"
        )
    };
    let light = tokens(accent.legible_on(LIGHT_CANVAS), Accent::WHITE, Accent::BLACK);
    let dark = tokens(accent.legible_on(DARK_SURFACE), Accent::BLACK, Accent::WHITE);
    format!("{light}@media (prefers-color-scheme:dark){{{dark}}}")
}
