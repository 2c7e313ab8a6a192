// node examples/inbound-send.js FILE... mails the files to inbound-server.js.
import nodemailer from 'nodemailer';

const transport = nodemailer.createTransport({ host: '127.0.0.1', port: Number(process.env.PORT ?? 2525) });
const mail = {
  from: 'billing@example.com',
  to: 'inbox@example.org',
  subject: 'Invoices',
  attachments: process.argv.slice(2).map((path) => ({ path })),
};
const { response } = await transport.sendMail(mail).catch((error) => ({ response: error.response ?? error.message }));
console.log(response);
