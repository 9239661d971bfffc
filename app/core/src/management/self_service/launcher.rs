//! The applications that a person may open.

use url::Url;

use crate::access::memberships;
use crate::access::sessions::SignedIn;
use crate::directory::clients::Client;
use crate::platform::names;
use crate::{Context, Fault};

pub struct Tile {
    pub name: String,
    pub url: Url,
    pub logo_url: Option<String>,
}

/// Those that have a `url` and allow one of the person's groups, by name.
pub async fn tiles(cx: &Context, person: &SignedIn) -> Result<Vec<Tile>, Fault> {
    let mut db = cx.read();
    let groups = memberships::of_person(cx, &mut db, &person.admitted).await?;
    let mut tiles = Vec::new();
    let query = db.query("SELECT * FROM clients WHERE tenant_id = $1 AND registration IS NULL");
    let take = |row| {
        let client = Client::try_from(row)?;
        let logo_url = client.logo_url(cx);
        let is_allowed = client.definition.allows_one_of(&groups);
        let name = client.definition.name;
        tiles.extend(client.definition.url.filter(|_| is_allowed).map(|url| Tile {
            name,
            url,
            logo_url,
        }));
        Ok(())
    };
    query.each(take).await?;
    tiles.sort_by_cached_key(|tile| names::unaccented(&tile.name));
    Ok(tiles)
}
