// Replace these fields with yours. Only the last section needs `language`.
export type Visitor = { language: string };
export type Caller = Visitor & { name: string };
