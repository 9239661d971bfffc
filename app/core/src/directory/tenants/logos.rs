//! A tenant's stored logo.

use crate::platform::store::{Db, Tx};
use crate::platform::tenant::branding::Logo;
use crate::{Context, Fault};

pub async fn logo(cx: &Context) -> Result<Option<Logo>, Fault> {
    stored_logo(&mut cx.read()).await
}

pub(crate) async fn stored_logo(db: &mut Db) -> Result<Option<Logo>, Fault> {
    let row = db.query("SELECT * FROM tenant_logos WHERE tenant_id = $1").optional().await?;
    row.map(|row| Ok(Logo { content_type: row.get("content_type")?, content: row.get("content")? }))
        .transpose()
}

pub(crate) async fn set_logo(tx: &mut Tx, logo: Option<&Logo>) -> Result<(), Fault> {
    tx.query("DELETE FROM tenant_logos WHERE tenant_id = $1").execute().await?;
    if let Some(Logo { content_type, content }) = logo {
        let query = tx.query(
            "INSERT INTO tenant_logos (tenant_id, content_type, content) VALUES ($1, $2, $3)",
        );
        query.bind(content_type).bind(content).execute().await?;
    }
    Ok(())
}
