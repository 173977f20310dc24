//! What a service publishes about its table, in each version of the routes.

use std::sync::{Arc, OnceLock};

use privlin::wire::TableId;
use privlin_table::Description;

use crate::protocol::{Listing, Offer, Sizes, gzipped, to_json};

/// Where a query names its table: the bytes of the description's fingerprint.
const FINGERPRINT: std::ops::Range<usize> = 32..40;

/// A table's listing, and its bytes. What only a transport needs is made on first use.
pub(super) struct Published {
    pub listing: Listing,
    /// What queries named the table by when its listing had no offer of encryption, as in earlier releases.
    id_without_offer: TableId,
    /// The JSON of version 2, without the offer.
    json: Arc<Vec<u8>>,
    gzipped: OnceLock<Vec<u8>>,
    /// The JSON of version 1, and what its queries name the table by.
    first_plane: OnceLock<(Vec<u8>, TableId)>,
}

impl Published {
    pub fn new(description: Description, sizes: Sizes) -> Self {
        let (listing, json) = Listing::publish(description, sizes);
        let id_without_offer = listing.table;
        Self {
            listing,
            id_without_offer,
            json: Arc::new(json),
            gzipped: OnceLock::new(),
            first_plane: OnceLock::new(),
        }
    }

    /// The same table with this offer, or with none.
    pub fn offering(&self, offer: Option<Offer>) -> Self {
        let description = self.listing.description();
        let json = Listing::json_with_offer(&self.json, offer);
        let table = TableId::new(description.messages(), description.length(), &json);
        Self {
            listing: Listing { offer, table, ..self.listing.clone() },
            id_without_offer: self.id_without_offer,
            json: Arc::clone(&self.json),
            gzipped: OnceLock::new(),
            first_plane: OnceLock::new(),
        }
    }

    /// The bytes of the description in a version of the routes.
    pub fn bytes(&self, version: u32) -> Option<&[u8]> {
        match version {
            1 => Some(&self.version_1().0),
            2 => Some(
                self.gzipped
                    .get_or_init(|| gzipped(&Listing::json_with_offer(&self.json, self.listing.offer))),
            ),
            _ => None,
        }
    }

    /// What `query` must name the table by. An offer changes the listing and not the table, so a query that was made
    /// and stored before there was one is still answered.
    pub fn id_for(&self, version: u32, query: &[u8]) -> Option<TableId> {
        let earlier = self.id_without_offer;
        match version {
            1 => Some(self.version_1().1),
            2 if query.get(FINGERPRINT) == Some(&earlier.fingerprint().to_le_bytes()) => Some(earlier),
            2 => Some(self.listing.table),
            _ => None,
        }
    }

    fn version_1(&self) -> &(Vec<u8>, TableId) {
        self.first_plane.get_or_init(|| {
            let description = self.listing.description();
            let json = to_json(&description.first_plane());
            let table = TableId::new(description.messages(), description.length(), &json);
            (json, table)
        })
    }
}
