import { createHash } from 'node:crypto'

/** The build fills these in, from the folder `page`. */
declare const PAGE_SCRIPT: string
declare const PAGE_STYLE: string

const script = PAGE_SCRIPT.replaceAll('</script', '<\\/script')
const style = PAGE_STYLE.replaceAll('\r\n', '\n')
const sourceOf = (text: string) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`

const ICON = encodeURIComponent(
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" rx="4" fill="#2f5fd0"/><path d="M11 4.5H5.5v7H11M5.5 8h4.5" fill="none" stroke="#fff" stroke-width="1.6"/></svg>',
)

/** It holds no stored text. */
export const PAGE = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Ermine</title>
<link rel="icon" href="data:image/svg+xml,${ICON}">
<style>${style}</style>
</head>
<body>
<noscript>The console needs JavaScript.</noscript>
<script>${script}</script>
</body>
</html>
`

export const HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    `script-src ${sourceOf(script)}`,
    `style-src ${sourceOf(style)}`,
    "connect-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; '),
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'cache-control': 'no-store',
}
