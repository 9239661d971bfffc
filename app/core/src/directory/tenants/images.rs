//! A tenant's stored pictures.

use crate::platform::picture::Picture;
use crate::platform::store::{Db, Tx};
use crate::platform::tenant::branding::Image;
use crate::{Context, Fault};

pub async fn image(cx: &Context, image: Image) -> Result<Option<Picture>, Fault> {
    stored_image(&mut cx.read(), image).await
}

pub(crate) async fn stored_image(db: &mut Db, image: Image) -> Result<Option<Picture>, Fault> {
    let query = db.query("SELECT * FROM tenant_images WHERE tenant_id = $1 AND name = $2");
    let row = query.bind(&image.to_string()).optional().await?;
    row.map(|row| {
        Ok(Picture { content_type: row.get("content_type")?, content: row.get("content")? })
    })
    .transpose()
}

pub(crate) async fn set_image(
    tx: &mut Tx,
    image: Image,
    picture: Option<&Picture>,
) -> Result<(), Fault> {
    let query = tx.query("DELETE FROM tenant_images WHERE tenant_id = $1 AND name = $2");
    query.bind(&image.to_string()).execute().await?;
    if let Some(Picture { content_type, content }) = picture {
        let query = tx.query(
            "INSERT INTO tenant_images (tenant_id, name, content_type, content) VALUES ($1, $2, $3, $4)",
        );
        query.bind(&image.to_string()).bind(content_type).bind(content).execute().await?;
    }
    Ok(())
}
