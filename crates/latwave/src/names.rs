//! One spelling for each variant of a public enum, shared by `Display` and `FromStr`.

/// With `spelt by`, a name that matches none is put through that function and tried again.
macro_rules! named_variants {
    ($type:ident, $kind:literal, $(spelt by $spelling:path,)? { $($variant:ident => $name:literal),+ $(,)? }) => {
        impl $type {
            /// Every variant.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// The name used on the command line and in results.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::Error;

            fn from_str(name: &str) -> Result<Self, Self::Err> {
                let named = |name: &str| Self::ALL.iter().find(|variant| variant.name() == name);
                let found = named(name)$(.or_else(|| named(&$spelling(name))))?;
                found.copied().ok_or_else(|| $crate::Error::UnknownName {
                    kind: $kind,
                    name: name.to_owned(),
                    valid: [$($name),+].join(", "),
                })
            }
        }
    };
}

pub(crate) use named_variants;
