export function toFormData(fields: string | [string, string][]) {
  const form = new FormData();
  for (const [name, value] of new URLSearchParams(fields)) form.append(name, value);
  return form;
}
